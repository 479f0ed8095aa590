<resources xmlns:arscribe="urn:arscribe:extensions">
    <public type="attr" name="side" id="0x7f010000" />
    <public type="string" name="hidden" id="0x7f020000" arscribe:name="0_obfuscated" />
    <string name="hidden">Label</string>
    <string name="title">Shown</string>
    <string name="title" arscribe:copy="1">Never shown</string>
    <string name="crossed"><arscribe:span tag="b" first="0" last="6" /><arscribe:span tag="i" first="4" last="12" />"one two three"</string>
    <attr name="side"><enum name="enum_0x01020000" arscribe:id="0x01020000" value="1" /></attr>
    <style name="Label" arscribe:order="written">
        <item name="android:padding">8dp</item>
        <item name="android:textSize">14sp</item>
    </style>
    <style name="Panel"><item name="android:padding" arscribe:type="string">wide</item></style>
</resources>
