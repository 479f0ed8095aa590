<resources>
    <string name="word">w</string>
    <style name="Child" parent="@string/word" />
    <style name="Other"><item name="string/word">1</item></style>
</resources>
