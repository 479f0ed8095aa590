<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.clock.device">
    <overlay android:targetPackage="org.example.clock" android:isStatic="true" android:priority="5" />
    <application android:hasCode="false" />
</manifest>
