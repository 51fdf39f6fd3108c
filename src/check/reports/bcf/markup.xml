<Markup>
  <Header><File{project} isExternal="true"><Filename>{file}</Filename></File></Header>
  <Topic Guid="{topic}" TopicType="{kind}" TopicStatus="Open">
    <Title>{title}</Title>
    <CreationDate>{created}</CreationDate>
    <CreationAuthor>Purlin</CreationAuthor>
    <Description>{description}</Description>
  </Topic>
{viewpoint}</Markup>
