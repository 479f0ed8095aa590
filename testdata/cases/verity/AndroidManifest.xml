<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.verity">
  <uses-sdk android:minSdkVersion="24" android:targetSdkVersion="30" />
  <application />
</manifest>
