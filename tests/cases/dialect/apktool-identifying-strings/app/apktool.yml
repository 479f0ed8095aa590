version: 3.0.3
apkFileName: app.apk
