<VisualizationInfo Guid="{view}">
  <Components>
    <ViewSetupHints SpacesVisible="{spaces}" OpeningsVisible="{openings}"/>
    <Selection>
{selection}    </Selection>
    <Visibility DefaultVisibility="true"/>
{colouring}  </Components>
{camera}</VisualizationInfo>
