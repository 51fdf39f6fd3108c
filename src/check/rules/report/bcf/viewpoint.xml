<VisualizationInfo Guid="{view}">
  <Components>
    <ViewSetupHints SpacesVisible="{spaces}" OpeningsVisible="{openings}"/>
    <Selection>
{selection}    </Selection>
    <Visibility DefaultVisibility="true"/>
  </Components>
{camera}</VisualizationInfo>
