<manifest package="org.example.client" />
