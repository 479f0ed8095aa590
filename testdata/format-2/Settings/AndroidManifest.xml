<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    android:versionCode="22"
    android:versionName="5.1.1"
    android:compileSdkVersion="29"
    android:compileSdkVersionCodename="10.0.0"
    package="org.example.settings"
    platformBuildVersionCode="29"
    platformBuildVersionName="10.0.0">
    <uses-sdk
        android:minSdkVersion="21"
        android:targetSdkVersion="22" />
    <uses-permission android:name="android.permission.WRITE_SETTINGS" />
    <uses-feature
        android:name="android.hardware.wifi"
        android:required="false" />
    <application
        android:theme="@style/Theme.Settings"
        android:label="@string/app_name"
        android:icon="@mipmap/ic_launcher"
        android:hasCode="false"
        android:supportsRtl="true">
        <activity
            android:name=".Settings"
            android:launchMode="singleTask">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>
        <activity
            android:label="@string/display_title"
            android:name=".DisplaySettings"
            android:configChanges="keyboardHidden|orientation|screenSize"
            android:parentActivityName=".Settings">
            <meta-data
                android:name="org.example.settings.SCREEN"
                android:resource="@xml/display_settings" />
        </activity>
        <activity
            android:theme="@style/Theme.Settings.Dialog"
            android:name=".ResetDialog"
            android:exported="false" />
    </application>
</manifest>
