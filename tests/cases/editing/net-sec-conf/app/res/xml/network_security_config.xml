<network-security-config>
    <base-config cleartextTrafficPermitted="false">
        <trust-anchors><certificates src="system" /></trust-anchors>
    </base-config>
    <domain-config>
        <domain>example.org</domain>
        <pin-set><pin digest="SHA-256">AAAA</pin></pin-set>
    </domain-config>
</network-security-config>
