<resources>
    <string name="device" product="tablet">tablette</string>
</resources>
