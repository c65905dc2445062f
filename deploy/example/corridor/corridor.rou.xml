<!-- Random arrivals: 720 vehicles an hour each way on the main street, and 144 on each side street. -->
<routes>
    <flow id="eastbound" from="west-A" to="D-east" probability="0.2" departLane="best" departSpeed="max"/>
    <flow id="westbound" from="east-D" to="A-west" probability="0.2" departLane="best" departSpeed="max"/>
    <flow id="southboundA" from="northA-A" to="A-southA" probability="0.04" departSpeed="max"/>
    <flow id="northboundA" from="southA-A" to="A-northA" probability="0.04" departSpeed="max"/>
    <flow id="southboundB" from="northB-B" to="B-southB" probability="0.04" departSpeed="max"/>
    <flow id="northboundB" from="southB-B" to="B-northB" probability="0.04" departSpeed="max"/>
    <flow id="southboundC" from="northC-C" to="C-southC" probability="0.04" departSpeed="max"/>
    <flow id="northboundC" from="southC-C" to="C-northC" probability="0.04" departSpeed="max"/>
    <flow id="southboundD" from="northD-D" to="D-southD" probability="0.04" departSpeed="max"/>
    <flow id="northboundD" from="southD-D" to="D-northD" probability="0.04" departSpeed="max"/>
</routes>
