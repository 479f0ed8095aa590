<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    android:versionCode="1"
    android:versionName="1.10"
    android:compileSdkVersion="36"
    android:compileSdkVersionCodename="16"
    package="org.example.tricky"
    platformBuildVersionCode="36"
    platformBuildVersionName="16">
    <uses-sdk
        android:minSdkVersion="32"
        android:targetSdkVersion="34" />
    <application
        android:theme="@style/style_0x7f0e0001"
        android:label="@string/string_0x7f0d0008"
        android:hasCode="false">
        <meta-data
            android:name="digits"
            android:value="\ 007" />
        <meta-data
            android:name="number"
            android:value="7" />
        <activity
            android:name=".Main"
            android:exported="false"
            android:configChanges="locale|orientation" />
    </application>
</manifest>
