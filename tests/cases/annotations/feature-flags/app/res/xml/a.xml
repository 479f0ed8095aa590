<list xmlns:android="http://schemas.android.com/apk/res/android" xmlns:arscribe="urn:arscribe:extensions" arscribe:flags-in-headers="true">
    <item android:featureFlag="p.flag" android:text="on" />
    <item android:featureFlag="!p.flag" android:text="off" />
</list>
