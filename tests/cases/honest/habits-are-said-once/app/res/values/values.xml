<resources>
    <attr name="edge"><flag name="left" value="1" /></attr>
    <style name="Panel"><item name="android:padding">8dp</item><item name="edge">left</item></style>
</resources>
