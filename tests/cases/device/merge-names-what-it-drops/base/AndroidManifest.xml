<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app">
  <uses-sdk android:minSdkVersion="26" />
  <application>
    <meta-data android:name="com.android.dynamic.apk.fused.modules" android:value="base,maps" />
    <service android:name=".Sync" />
  </application>
</manifest>
