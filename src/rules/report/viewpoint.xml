<VisualizationInfo Guid="{view}">
  <Components>
    <Selection>
{selection}    </Selection>
    <Visibility DefaultVisibility="true"/>
  </Components>
</VisualizationInfo>
