<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app">
    <uses-sdk android:minSdkVersion="24" />
    <application android:process="org.example.app.main">
        <service android:name=".Sync" android:process=":org.example.app" />
    </application>
</manifest>
