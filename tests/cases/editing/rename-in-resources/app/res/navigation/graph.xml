<navigation xmlns:android="http://schemas.android.com/apk/res/android" xmlns:app="http://schemas.android.com/apk/res-auto">
    <fragment android:name=".List"><argument android:name=".key" app:argType=".Item[]" /></fragment>
    <activity android:name=".a" app:targetPackage="org.example.app" />
</navigation>
