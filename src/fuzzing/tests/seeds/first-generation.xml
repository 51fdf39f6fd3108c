<?xml version='1.0'?>
<!DOCTYPE e [<!ENTITY a 'A'>]>
<e:iso_10303_28 xmlns:e='urn:common'>
<e:iso_10303_28_header><e:author>&a;</e:author><e:author>B</e:author></e:iso_10303_28_header>
<uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'>
<IfcDirection id='i7'><DirectionRatios e:cType='list'><e:double-wrapper pos='1'>2</e:double-wrapper><e:double-wrapper pos='0'>1.</e:double-wrapper></DirectionRatios></IfcDirection>
<IfcVector id='i8'><Orientation><IfcDirection ref='i7'/></Orientation><Magnitude/></IfcVector>
<IfcPropertySingleValue id='i9'><Name> a<!-- b --><![CDATA[c]]></Name><NominalValue><IfcLogical>unknown</IfcLogical></NominalValue></IfcPropertySingleValue>
</uos>
</e:iso_10303_28>
