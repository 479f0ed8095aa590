<list xmlns:android="http://schemas.android.com/apk/res/android" xmlns:arscribe="urn:arscribe:extensions">
    <item number="0532100860086" arscribe:value.number="532100874240.0" other="read" arscribe:value.other="unread" />
    <item android:text="Shown" arscribe:raw.android.text="Returned" android:hint="Search" arscribe:no-raw.android.hint="true" />
</list>
