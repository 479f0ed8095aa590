<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.app"
    android:sharedUserId="org.example.shared">
    <uses-sdk android:minSdkVersion="21" android:targetSdkVersion="31" />
    <permission-group android:name="org.example.app.GROUP" />
    <permission-tree android:name="org.example.app.tree" />
    <permission android:name=".READ" android:permissionGroup="org.example.app.GROUP" />
    <permission android:name="com.vendor.WRITE" />
    <uses-permission android:name="org.example.app.READ" />
    <uses-permission android:name="org.example.app.tree.LEAF" />
    <uses-permission android:name="org.example.app.OF_ANOTHER_APP" />
    <application android:name="App" android:manageSpaceActivity=".Main">
        <activity android:name=".Main" android:taskAffinity="org.example.app.main">
            <!-- It lacks android:exported, which is no fault of the rename. -->
            <intent-filter><action android:name="android.intent.action.MAIN" /></intent-filter>
        </activity>
        <activity android:name=".Child" android:parentActivityName=".Main">
            <meta-data android:name="android.support.PARENT_ACTIVITY" android:value=".Main" />
            <meta-data android:name="owner" android:value="org.example.app" />
        </activity>
        <provider android:name=".Files" android:authorities="org.example.app.files;files"
            android:readPermission="org.example.app.READ">
            <path-permission android:path="/a" android:writePermission="com.vendor.WRITE" />
        </provider>
        <provider android:name=".Search" android:authorities="@string/alias" />
    </application>
</manifest>
