<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app">
    <uses-sdk android:minSdkVersion="4" android:targetSdkVersion="28" />
    <application android:networkSecurityConfig="@xml/network_security_config" android:usesCleartextTraffic="true" />
</manifest>
