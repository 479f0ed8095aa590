<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    android:versionCode="1"
    android:versionName="1.10"
    android:compileSdkVersion="29"
    android:compileSdkVersionCodename="10.0.0"
    package="org.example.collision"
    platformBuildVersionCode="29"
    platformBuildVersionName="10.0.0">
    <uses-sdk
        android:minSdkVersion="7"
        android:targetSdkVersion="19" />
    <application android:hasCode="false" />
</manifest>
