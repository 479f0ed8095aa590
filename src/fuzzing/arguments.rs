//! What people type: `set`'s assignments are refused or give a sound APK, and any query can be searched for.

use std::path::Path;

use super::folder::CLOCKS;
use super::{LIMITS, assert_sound, must, open_options};
use crate::config::{Dimensions, LocaleList};
use crate::diff::Pattern;
use crate::find::{FindOptions, Query};
use crate::model::Reference;
use crate::tools::resolve::RomResource;
use crate::tools::set::Request;
use crate::{Apk, Config, ResId, Result, Rom};

/// An input is a word that names what is typed and then that text, or else the arguments of `set`, one to a line.
pub fn check(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    match text.split_once(' ') {
        Some(("find", text)) => find(Query::text(text)),
        Some(("regex", pattern)) => find(Query::regex(pattern)),
        Some(("name", name)) => names(name),
        _ => {
            if let Ok(apk) = set(text) {
                assert_sound(apk.into());
            }
        }
    }
}

fn set(lines: &str) -> Result<Vec<u8>> {
    let (mut assignments, mut removals, mut config, mut package) = (Vec::new(), Vec::new(), Config::default(), None);
    for line in lines.lines() {
        match line.split_once(' ') {
            Some(("remove", path)) => removals.push(path.to_owned()),
            Some(("config", qualifiers)) => config = qualifiers.parse()?,
            Some(("rename", name)) => package = Some(name),
            _ => assignments.push(line.to_owned()),
        }
    }
    let request = Request::parse(&assignments, &removals)?;
    let mut apk = Apk::from_bytes(CLOCKS[0], &open_options(LIMITS))?;
    // An input must not make us read a file that it does not hold.
    if !request.names_files() {
        request.apply(&mut apk, &config)?;
    }
    package.map(|name| apk.rename_package(name)).transpose()?;
    Ok(apk.to_bytes(&Default::default())?.bytes)
}

fn find(query: Result<Query>) {
    let Ok(query) = query else { return };
    let rom = Rom::of_one_apk(CLOCKS[0].to_vec().into(), Path::new("Clock.apk"), &open_options(LIMITS));
    let search = |rom: Rom| rom.find(&query, &FindOptions { uses: true }, |_, report| report.map(drop));
    must("the search has failed", rom.and_then(search));
}

/// An id or a set of dimensions prints as text that is read the same. The other kinds must only be read or refused.
fn names(text: &str) {
    macro_rules! read_back {
        ($($kind:ty),*) => {
            $(if let Ok(read) = text.parse::<$kind>() {
                assert!(read.to_string().parse::<$kind>().is_ok_and(|again| again == read), "{read} is not read back");
            })*
        };
    }
    read_back!(ResId, Dimensions);
    _ = text.parse::<Reference>();
    _ = (text.parse::<Pattern>(), LocaleList::parse_with_device(text), RomResource::parse(text));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let seeds = [
        "string/app_name=It's <b>R&D</b> \"a\"\\n\nconfig b+ast+ES",
        "color/face=#f50\ndimen/new=@dimen/digits\nbool/b=true\nid/i=\ndrawable/ic_alarm=@android:color/white",
        "plurals/alarms[few]=%d\narray/tabs[0]=x\narray/tabs[+]=@+id/y\narray/a=<item>1</item><item>y</item>",
        "style/Theme.Clock[android:textSize]=12sp\nstyle/A.B[parent]=Theme.Clock\norg.example.clock:integer/i=0x1",
        "manifest@versionCode=7\nuses-sdk@minSdkVersion=21\nactivity:.Clock@configChanges=orientation|screenSize",
        "uses-permission:CAMERA\nuses-feature:a.b@required=false\nremove application@theme\nremove activity:.Clock",
        "meta-data:K=007\nactivity:.Clock@meta-data:L=@string/app_name\nmeta-data:M@resource=@color/face",
        "application@taskAffinity=org.example.clock\nrename a.b",
        "find may <b>delay</b>...",
        "find 56sp",
        "find @color/face",
        "regex ^#ff\\d+|(al)?arm[s-t]{1,2}",
        "name @*a.b:string/c",
        "name a.b:color/*",
        "name 0x7f010000",
        "name de-rDE,b+sr+Latn-land",
        "name locale|density",
    ];
    seeds.map(Vec::from).into()
}
