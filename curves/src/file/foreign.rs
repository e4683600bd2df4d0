//! Formats that are known and not read, each with a way to convert it.

use super::unfit;
use crate::Error;

const OGR: &str = "convert it with `ogr2ogr -f GeoJSON lines.geojson FILE`";
const GDAL: &str = "convert it with `gdal_translate FILE field.tif`";
const IMAGE: &str = "convert it with `magick FILE field.png`";
const FIJI: &str = "open it in Fiji, and save it as TIFF";
const NUMPY: &str = "load it in Python, and save it with numpy.save";
const GWYDDION: &str = "open it in Gwyddion, and save it as text or TIFF";
const R: &str = "load it in R, and save it with write.csv";
const SHEET: &str = "save it as CSV";

/// The place of its mark, the mark, its name, and what to do.
const FORMATS: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\0\0\x27\x0a\0\0\0\0", "a shapefile", OGR),
    (0, b"fgb\x03fgb", "a FlatGeobuf file", OGR),
    (0, b"SQLite format 3\0", "a GeoPackage or another SQLite database", OGR),
    (0, b"LASF", "a LAS point cloud", "put it on a grid with PDAL, and save that as GeoTIFF"),
    (0, b"GRIB", "a GRIB file", "convert it with `cdo -f nc copy FILE field.nc`"),
    (0, b"\x0e\x03\x13\x01", "an HDF4 file", "convert it with `h4toh5 FILE field.h5`"),
    (0, b"EHFA_HEADER_TAG", "an ERDAS Imagine file", GDAL),
    (0, b"\0\0\0\x0cjP  ", "a JPEG 2000 image", GDAL),
    (
        0,
        b"ENVI\ndescription",
        "an ENVI header",
        "give its data file to `gdal_translate FILE field.tif`",
    ),
    (0, b"SIMPLE  =", "a FITS file", "load it with astropy.io.fits, and save it with numpy.save"),
    (0, b"GIF87a", "a GIF image", IMAGE),
    (0, b"GIF89a", "a GIF image", IMAGE),
    (8, b"WEBPVP8", "a WebP image", IMAGE),
    (0, b"\x76\x2f\x31\x01", "an OpenEXR image", "convert it with `oiiotool FILE -o field.tif`"),
    (8, b"AVI LIST", "an AVI film", "convert it with `ffmpeg -i FILE %05d.png`"),
    (4, b"ftyp", "an MP4, QuickTime or HEIF file", "convert it with `ffmpeg -i FILE %05d.png`"),
    (128, b"DICM", "a DICOM image", FIJI),
    (208, b"MAP ", "an MRC image", FIJI),
    (344, b"n+1\0", "a NIfTI image", FIJI),
    (0, b"NRRD000", "an NRRD image", FIJI),
    (0, b"ZISRAWFILE", "a Zeiss CZI image", FIJI),
    (0, b"\xda\xce\xbe\x0a", "a Nikon ND2 image", FIJI),
    (0, b"GWYP", "a Gwyddion file", GWYDDION),
    (0, b"Gwyddion Simple Field", "a Gwyddion file", GWYDDION),
    (0, b"\\*File list", "a Nanoscope file", GWYDDION),
    (0, b"# vtk DataFile", "a VTK file", "open it in ParaView, and save its data as CSV"),
    (0, b"#!TDV", "a binary Tecplot file", "save it as text, packed by POINT"),
    (0, b"Octave-1-", "a binary Octave file", "save it with `save -v7`"),
    (0, b"RDX", "an R data file", R),
    (0, b"X\n\0\0\0", "an R data file", R),
    (0, b"ARROW1", "an Arrow or Feather file", "save it as Parquet"),
    (0, b"\xd0\xcf\x11\xe0", "an old spreadsheet", SHEET),
    (0, b"%PDF-", "a PDF document", "give the numbers that it was drawn from"),
    (0, b"\x28\xb5\x2f\xfd", "packed by Zstandard", "pipe it in with `zstdcat FILE |`"),
    (0, b"\xfd7zXZ\0", "packed by xz", "pipe it in with `xzcat FILE |`"),
    (4, b"1AY&SY", "packed by bzip2", "pipe it in with `bzcat FILE |`"),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", "unpack it"),
    (257, b"ustar", "a tar archive", "unpack it"),
];

/// The refusal of a file that starts so, if its format is known.
pub fn by_start(start: &[u8]) -> Option<Error> {
    let has = |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    // A table may have the same letters there, but has no zeros.
    let is_marked = |&&(at, mark, ..): &&(usize, &[u8], _, _)| {
        has(at, mark) && (at == 0 || str::from_utf8(start).is_err() || start.contains(&0))
    };
    if let Some((_, _, name, advice)) = FORMATS.iter().find(is_marked) {
        return Some(refusal(name, advice));
    }
    let has_tag = |tag: &[u8]| {
        start.trim_ascii_start().starts_with(b"<") && memchr::memmem::find(start, tag).is_some()
    };
    let (name, advice) = match start {
        [0x80, 2..=5, ..] => ("a Python pickle, which is never opened", NUMPY),
        [b'B', b'M', _, _, _, _, 0, 0, ..] => ("a BMP image", IMAGE),
        [b'P', b'1'..=b'7', b'\n' | b'\r', b'#' | b'W' | b'1'..=b'9', ..]
        | [b'P', b'4'..=b'6', b' ', b'1'..=b'9', ..] => ("a Netpbm image", IMAGE),
        [
            ..=52,
            0,
            0,
            0,
            _,
            _,
            _,
            0,
            _,
            _,
            _,
            0,
            0 | 1,
            0,
            0,
            0,
            2..=64,
            0,
            0,
            0,
            b'A'..=b'z',
            ..,
        ] => ("a MATLAB file of version 4", "save it with `save -v7`"),
        _ if has_tag(b"<kml") || has_tag(b"<gpx") || has_tag(b"<gml:") => ("KML, GPX or GML", OGR),
        _ if has_tag(b"<svg") => ("an SVG drawing", "give the numbers that it was drawn from"),
        _ if has_tag(b"<VTKFile") => {
            ("a VTK file", "open it in ParaView, and save its data as CSV")
        }
        _ => return None,
    };
    Some(refusal(name, advice))
}

/// The refusal of a zip file that has these members.
pub fn by_members(names: &[String]) -> Error {
    let has = |end: &str| names.iter().any(|name| name.to_lowercase().ends_with(end));
    let (name, advice) = match () {
        _ if has(".shp") => ("a zipped shapefile", OGR),
        _ if has(".kml") => ("a KMZ file", OGR),
        _ if has(".zarray") || has("zarr.json") => ("a Zarr store", NUMPY),
        _ if has("data.pkl") => ("a PyTorch file", NUMPY),
        _ if has("workbook.xml") || has("content.xml") => ("a spreadsheet", SHEET),
        _ => ("a zip file or a spreadsheet", "unpack it, or save it as CSV"),
    };
    refusal(name, advice)
}

pub fn topojson() -> Error {
    refusal("TopoJSON", OGR)
}

fn refusal(name: &str, advice: &str) -> Error {
    unfit(format!("it is {name}, and cannot be read as it is: {advice}"))
}
