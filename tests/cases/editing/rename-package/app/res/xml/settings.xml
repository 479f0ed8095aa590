<PreferenceScreen xmlns:android="http://schemas.android.com/apk/res/android">
    <intent android:targetPackage="org.example.app" android:targetClass="org.example.app.Main" android:data="content://files/a" />
    <intent android:targetPackage="org.example.other" />
    <searchable android:searchSuggestAuthority="@string/authority" />
</PreferenceScreen>
