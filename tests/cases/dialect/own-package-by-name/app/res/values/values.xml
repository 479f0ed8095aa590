<resources>
    <attr name="android:text" />
    <declare-styleable name="Box"><attr name="org.example.app:edge" format="color" /></declare-styleable>
    <array name="ids"><item>@+org.example.app:id/in_values</item></array>
    <macro name="word">hello</macro>
    <string name="greeting">@org.example.app:macro/word</string>
</resources>
