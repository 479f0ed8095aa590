<resources>
    <color name="white">#fff</color>
    <color name="finished">#111</color>
    <color name="unfinished">#222</color>
    <public type="color" name="white" id="0x0106000b" />
    <public type="color" name="finished" id="0x01060f00" />
    <staging-public-group-final type="color" first-id="0x01fa0000">
        <public name="white" />
        <public name="finished" />
    </staging-public-group-final>
    <staging-public-group type="color" first-id="0x01f00000">
        <public name="unfinished" />
    </staging-public-group>
</resources>
