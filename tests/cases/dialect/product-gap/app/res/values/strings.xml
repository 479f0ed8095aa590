<resources>
    <string name="device" product="default">phone</string>
    <string name="device" product="tablet">tablet</string>
</resources>
