<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app" split="levels" android:isFeatureSplit="true">
  <uses-sdk android:minSdkVersion="26" />
  <application>
    <service android:name=".Sync" android:exported="true" />
  </application>
</manifest>
