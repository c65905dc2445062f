<!-- A main street of two lanes each way, and its side streets, all at 50 km/h. -->
<edges>
    <edge id="west-A" from="west" to="A" numLanes="2" priority="2"/>
    <edge id="A-west" from="A" to="west" numLanes="2" priority="2"/>
    <edge id="A-B" from="A" to="B" numLanes="2" priority="2"/>
    <edge id="B-A" from="B" to="A" numLanes="2" priority="2"/>
    <edge id="B-C" from="B" to="C" numLanes="2" priority="2"/>
    <edge id="C-B" from="C" to="B" numLanes="2" priority="2"/>
    <edge id="C-D" from="C" to="D" numLanes="2" priority="2"/>
    <edge id="D-C" from="D" to="C" numLanes="2" priority="2"/>
    <edge id="D-east" from="D" to="east" numLanes="2" priority="2"/>
    <edge id="east-D" from="east" to="D" numLanes="2" priority="2"/>
    <edge id="northA-A" from="northA" to="A" priority="1"/>
    <edge id="A-northA" from="A" to="northA" priority="1"/>
    <edge id="southA-A" from="southA" to="A" priority="1"/>
    <edge id="A-southA" from="A" to="southA" priority="1"/>
    <edge id="northB-B" from="northB" to="B" priority="1"/>
    <edge id="B-northB" from="B" to="northB" priority="1"/>
    <edge id="southB-B" from="southB" to="B" priority="1"/>
    <edge id="B-southB" from="B" to="southB" priority="1"/>
    <edge id="northC-C" from="northC" to="C" priority="1"/>
    <edge id="C-northC" from="C" to="northC" priority="1"/>
    <edge id="southC-C" from="southC" to="C" priority="1"/>
    <edge id="C-southC" from="C" to="southC" priority="1"/>
    <edge id="northD-D" from="northD" to="D" priority="1"/>
    <edge id="D-northD" from="D" to="northD" priority="1"/>
    <edge id="southD-D" from="southD" to="D" priority="1"/>
    <edge id="D-southD" from="D" to="southD" priority="1"/>
</edges>
