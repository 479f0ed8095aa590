<?xml version="1.0" encoding="utf-8"?>
<resources>
    <attr name="anything" format="reference|string|integer|color|float|dimension" />
    <attr name="edges">
        <flag name="id_0x7f080000" value="3" />
        <flag name="id_0x7f080001" value="2" />
        <flag name="id_0x7f080003" value="0" />
        <flag name="id_0x7f080007" value="1" />
    </attr>
    <attr name="attr_0x7f020002" format="dimension" />
    <attr name="attr_0x7f020003" format="integer" min="0" max="9" />
    <attr name="shape">
        <enum name="id_0x7f080005" value="1" />
        <enum name="id_0x7f080006" value="-1" />
    </attr>
</resources>
