<resources>
    <string name="yes">ab</string>
</resources>
