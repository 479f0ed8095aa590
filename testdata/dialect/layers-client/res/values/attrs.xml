<resources>
    <attr name="own" format="color" />
    <attr name="preview" format="color" />
    <string name="a.b">one field</string>
    <string name="a_b">for two names</string>
    <declare-styleable name="Mixed">
        <attr name="own" />
        <attr name="own" />
        <attr name="preview" />
        <attr name="org.example.layers:shade" />
        <attr name="android:text" />
        <attr name="*android:textColorSearchUrl" />
    </declare-styleable>
    <staging-public-group type="attr" first-id="0x7ffe0000">
        <public name="preview" />
    </staging-public-group>
</resources>
