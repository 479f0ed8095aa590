<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example">
    <uses-sdk android:minSdkVersion="36" />
</manifest>
