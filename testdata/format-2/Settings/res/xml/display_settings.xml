<?xml version="1.0" encoding="utf-8"?>
<PreferenceScreen xmlns:android="http://schemas.android.com/apk/res/android"
    android:title="@string/display_title">
    <PreferenceCategory android:title="@string/brightness_title">
        <SwitchPreference
            android:title="@string/auto_brightness_title"
            android:key="auto_brightness"
            android:summary="@string/auto_brightness_summary"
            android:defaultValue="@bool/config_automatic_brightness" />
    </PreferenceCategory>
    <ListPreference
        android:entries="@array/screen_timeout_entries"
        android:title="@string/screen_timeout_title"
        android:key="screen_timeout"
        android:defaultValue="60000"
        android:entryValues="@array/screen_timeout_values" />
    <ListPreference
        android:entries="@array/clock_style_entries"
        android:title="@string/clock_style_title"
        android:key="clock_style"
        android:entryValues="@array/clock_style_values" />
    <Preference android:title="@string/reset_title">
        <intent
            android:targetPackage="org.example.settings"
            android:targetClass="org.example.settings.ResetDialog" />
    </Preference>
</PreferenceScreen>
