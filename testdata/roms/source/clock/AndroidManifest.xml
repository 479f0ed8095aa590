<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.clock">
    <application android:hasCode="false" android:label="@string/app_name" android:theme="@style/Theme.Clock">
        <activity android:name=".Clock" android:exported="true" />
    </application>
</manifest>
