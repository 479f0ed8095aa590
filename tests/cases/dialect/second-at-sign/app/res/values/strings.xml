<resources>
    <string name="a">one</string>
    <string name="b">@@string/a</string>
    <string name="c">@@android:string/ok</string>
    <string name="d">?@android:attr/text</string>
    <string name="e">@@null</string>
    <string name="f">\@@string/a</string>
</resources>
