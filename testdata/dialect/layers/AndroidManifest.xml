<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.layers">
    <permission android:name="org.example.layers.permission.READ" />
    <permission-group android:name="org.example.layers.NOTES" />
    <application android:label="@string/name" />
</manifest>
