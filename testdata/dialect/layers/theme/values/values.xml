<resources>
    <string name="name">theme</string>
    <string name="kept">theme</string>
    <string name="dangling">mended</string>
    <string name="kind">any</string>
    <string name="added">theme</string>
    <string-array name="list"><item>c</item></string-array>
    <plurals name="count"><item quantity="other">some</item></plurals>
    <drawable name="file_then_value">#0f0</drawable>
    <macro name="gap">2dp</macro>
    <item type="id" name="marker" />

    <attr name="shade" format="color|reference" />
    <attr name="mode"><enum name="wild" value="1" /></attr>
    <declare-styleable name="Dial.Face">
        <attr name="size" format="integer" />
        <attr name="mode" />
        <attr name="android:background" />
    </declare-styleable>

    <style name="KeepsParent" parent="">
        <item name="shade">#222</item>
        <item name="size">3</item>
        <item name="mode">wild</item>
        <item name="android:text">theme</item>
    </style>
    <style name="NewParent" parent="Other" />
    <style name="Plain.Implied" />
    <item type="style" name="BecomesAlias">@style/Other</item>
</resources>
