<links xmlns:android="http://schemas.android.com/apk/res/android">
    <dream android:settingsActivity="org.example.app/.Dream" />
    <dream android:settingsActivity="org.example.other/.Dream" />
    <appwidget-provider android:configure=".Configure" />
    <intent android:data="android.resource://org.example.app/raw/x" />
    <intent android:data="package:org.example.app" />
    <intent android:data="package:org.example.app.other" />
    <intent android:mimeType="org.example.app/item" />
    <item>org.example.app/.Main</item>
</links>
