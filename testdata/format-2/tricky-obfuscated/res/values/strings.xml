<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="string_0x7f0d0000">@string/string_0x7f0d0008</string>
    <string name="string_0x7f0d0001"><annotation font="x=y" key="a;b">tag</annotation><br></br><font color="#f00">red</font></string>
    <string name="string_0x7f0d0002">\@string/hello</string>
    <string name="string_0x7f0d0003">&lt;i&gt;raw&lt;/i&gt;</string>
    <string name="string_0x7f0d0004">two words wrapped</string>
    <string name="string_0x7f0d0005">a\u0001b\u00a0c‏</string>
    <string name="string_0x7f0d0006">😀 <b>𝒳 bold <i>both</i></b> end</string>
    <string name="string_0x7f0d0007"></string>
    <string name="string_0x7f0d0008">Hello</string>
    <string name="string_0x7f0d0009">"  two   words  "</string>
    <string name="string_0x7f0d000a">ññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññññ</string>
    <string name="string_0x7f0d000b">res/drawable/flat.png</string>
    <string name="string_0x7f0d000c">#fff</string>
    <string name="string_0x7f0d000d">&lt;b&gt;not a span&lt;/b&gt; &amp; ]]&gt;</string>
    <string name="string_0x7f0d000e" formatted="false">%s of %s, 100%</string>
    <string name="string_0x7f0d000f">Hi %1$s</string>
    <string name="string_0x7f0d0010">same</string>
    <string name="string_0x7f0d0011">\?attr/shape</string>
    <string name="string_0x7f0d0012">It\'s \"so\" \\ \n\t</string>
    <string name="string_0x7f0d0013"><u>same</u></string>
</resources>
