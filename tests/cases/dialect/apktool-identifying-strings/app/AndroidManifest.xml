<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app">
    <application android:label="@string/label">
        <provider android:name=".Files" android:authorities="@string/authority" />
    </application>
</manifest>
