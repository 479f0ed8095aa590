<resources>
    <string name="name">device</string>
    <style name="KeepsParent"><item name="android:textSize">3sp</item></style>
</resources>
