<View xmlns:android="http://schemas.android.com/apk/res/android" xmlns:aapt="http://schemas.android.com/aapt" android:id="@+id/themed">
    <aapt:attr name="android:background"><shape /></aapt:attr>
</View>
