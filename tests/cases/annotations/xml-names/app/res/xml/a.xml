<list xmlns:android="http://schemas.android.com/apk/res/android" xmlns:arscribe="urn:arscribe:extensions">
    <meta-data android:value="@android:string/ok" arscribe:id.android.value="0x01010025 not 0x01010024" />
    <two_words arscribe:name="two words" a_b="1" arscribe:name.a_b="a b" />
    <View android:glow="on" arscribe:id.android.glow="0x01110999" />
</list>
