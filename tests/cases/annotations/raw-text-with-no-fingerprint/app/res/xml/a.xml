<list xmlns:arscribe="urn:arscribe:extensions">
    <item number="532100874240.0" arscribe:raw.number="0532100860086" />
    <item number="110" arscribe:raw.number="0532100860086" />
</list>
