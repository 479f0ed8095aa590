<?xml version="1.0" encoding="utf-8"?>
<resources>
    <attr name="tileBackground" format="reference|color" />
    <attr name="warningLevel" format="integer" min="0" max="100" />
    <attr name="meterShape">
        <enum name="bar" value="0" />
        <enum name="circle" value="1" />
        <enum name="text" value="2" />
    </attr>
    <attr name="showWhen">
        <flag name="charging" value="0x1" />
        <flag name="locked" value="0x4" />
        <flag name="low" value="0x2" />
    </attr>
</resources>
