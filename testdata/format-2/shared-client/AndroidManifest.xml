<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    android:versionCode="1"
    android:versionName="1.10"
    android:compileSdkVersion="36"
    android:compileSdkVersionCodename="16"
    package="org.example.client"
    platformBuildVersionCode="36"
    platformBuildVersionName="16">
    <uses-sdk
        android:minSdkVersion="26"
        android:targetSdkVersion="34" />
    <application android:hasCode="false">
        <uses-library android:name="org.example.library" />
    </application>
</manifest>
