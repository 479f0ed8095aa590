<resources>
    <string name="name">base</string>
    <string name="kept">base</string>
    <string name="dangling">@string/nowhere</string>
    <string name="kind">phone</string>
    <string name="kind" product="tablet">tablet</string>
    <string name="with.dots-and-dash">base</string>
    <string name="Upper">base</string>
    <string-array name="list"><item>a</item><item>b</item></string-array>
    <plurals name="count"><item quantity="one">one</item><item quantity="other">many</item></plurals>
    <drawable name="value_then_file">#f00</drawable>
    <macro name="gap">1dp</macro>
    <dimen name="gap">@macro/gap</dimen>
    <item type="id" name="marker" />
    <add-resource type="string" name="announced" />
    <public type="string" name="name" />
    <public type="attr" name="shade" />
    <java-symbol type="string" name="kept" />

    <attr name="shade" format="color" />
    <attr name="size" format="dimension" />
    <attr name="mode"><enum name="calm" value="0" /></attr>
    <declare-styleable name="Dial.Face">
        <attr name="size" />
        <attr name="shade" />
        <attr name="android:text" />
        <attr name="hands" format="integer" />
    </declare-styleable>
    <declare-styleable name="Empty" />

    <style name="Plain" />
    <style name="Other" />
    <style name="KeepsParent" parent="Plain">
        <item name="shade">#111</item>
        <item name="android:textSize">1sp</item>
    </style>
    <style name="NewParent" parent="Plain"><item name="android:elevation">1dp</item></style>
    <style name="Plain.Implied" parent="Other" />
    <style name="BecomesAlias"><item name="shade">#111</item></style>
</resources>
