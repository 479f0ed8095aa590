<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app">
  <uses-sdk android:minSdkVersion="26" />
  <application />
</manifest>
