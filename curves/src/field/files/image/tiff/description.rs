//! What ImageJ, OME, tifffile, MetaMorph and GDAL write into a TIFF's tags.

use tiff_reader::Ifd;

use super::text;
use crate::archive::Conventions;
use crate::field::files::Sink;
use crate::field::files::axes::MOST_CHANNELS;

const IMAGE_DESCRIPTION: u16 = 270;
/// It has an item for each plane.
const METAMORPH: u16 = 33_629;
const GDAL_METADATA: u16 = 42_112;
const GDAL_NODATA: u16 = 42_113;

pub struct Description {
    /// How many images the file should have.
    pub images: Option<u64>,
    /// The channels that take turns among them, and the images in a turn.
    pub channels: u64,
    pub channel_run: u64,
    pub aspect: Option<f64>,
    scale: [f64; 2],
}

impl Description {
    /// From the first page.
    pub fn of(page: &Ifd, sink: &mut Sink<'_>) -> Self {
        let images = page.tag(METAMORPH).map(|tag| tag.count);
        let mut description =
            Self { images, channels: 1, channel_run: 1, aspect: None, scale: [1.0, 0.0] };
        let text = text(page, IMAGE_DESCRIPTION).unwrap_or_default();
        if text.starts_with("ImageJ=") {
            description.read_imagej(text, sink);
        } else if text.starts_with('{') {
            description.read_tifffile(text, page, sink);
        } else if text.contains("<OME") {
            description.read_ome(text, page, sink);
        }
        description.channels = description.channels.max(1);
        description.channel_run = description.channel_run.max(1);
        description
    }

    fn read_imagej(&mut self, text: &str, sink: &mut Sink<'_>) {
        let get = |key: &str| {
            text.lines().find_map(|line| {
                line.strip_prefix(key)?.strip_prefix('=')?.trim().parse::<f64>().ok()
            })
        };
        self.images = get("images").map(|images| images as u64);
        self.channels = get("channels").unwrap_or(1.0) as u64;
        // tifffile calls the images of any plain stack channels.
        if self.channels > MOST_CHANNELS
            && self.images == Some(self.channels)
            && sink.choice.band.is_none()
        {
            sink.warn(format!("each of its {} channels is taken for a field: choose one with --band if they are different quantities", self.channels));
            self.channels = 1;
        }
        match (get("cf"), get("c0"), get("c1")) {
            (Some(0.0), Some(offset), Some(factor)) => self.scale = [factor, offset],
            (Some(_), ..) => {
                sink.warn("ImageJ's calibration is no straight line, and is not applied")
            }
            _ => {}
        }
        if get("slices") > Some(1.0) && get("frames") > Some(1.0) {
            sink.say("each slice of each frame is a field");
        }
    }

    fn read_tifffile(&mut self, text: &str, page: &Ifd, sink: &mut Sink<'_>) -> Option<()> {
        let json: serde_json::Value = serde_json::from_str(text).ok()?;
        let mut shape: Vec<_> =
            json["shape"].as_array()?.iter().map(|side| side.as_u64()).collect::<Option<_>>()?;
        // Its last axes are those of a page.
        let mut left = u64::from(page.width()) * u64::from(page.height());
        left = left.checked_mul(page.samples_per_pixel().into())?;
        while left > 1 {
            left = left.checked_div(shape.pop()?)?;
        }
        let product = |sides: &[u64]| sides.iter().copied().fold(1, u64::saturating_mul);
        self.images = (json["truncated"] == true).then(|| product(&shape));
        match json["axes"].as_str().map(|axes| axes.find('C').filter(|&axis| axis < shape.len())) {
            Some(Some(axis)) => (self.channels, self.channel_run) = (shape[axis], product(&shape[axis + 1..])),
            None if shape.iter().filter(|&&side| side > 1).count() > 1 => sink.warn(format!(
                "its pages have the shape {shape:?}, and each is taken for a field: if one of those axes is of \
                 channels, save one channel alone"
            )),
            _ => {}
        }
        Some(())
    }

    fn read_ome(&mut self, text: &str, page: &Ifd, sink: &mut Sink<'_>) -> Option<()> {
        let document = roxmltree::Document::parse(text).ok()?;
        let mut series = document.descendants().filter(|node| node.tag_name().name() == "Pixels");
        let pixels = series.next()?;
        if series.next().is_some() {
            sink.warn("it has several series, and all are taken to be like the first");
        }
        let get = |key: &str| pixels.attribute(key)?.parse::<f64>().ok();
        let same_units =
            pixels.attribute("PhysicalSizeXUnit") == pixels.attribute("PhysicalSizeYUnit");
        self.aspect = get("PhysicalSizeY")
            .zip(get("PhysicalSizeX"))
            .filter(|_| same_units)
            .map(|(y, x)| y / x);
        self.channels = get("SizeC")? as u64 / u64::from(page.samples_per_pixel().max(1));
        // The fastest axis stands first.
        let faster =
            pixels.attribute("DimensionOrder")?.chars().skip(2).take_while(|&axis| axis != 'C');
        self.channel_run =
            faster.map(|axis| get(&format!("Size{axis}")).unwrap_or(1.0)).product::<f64>() as u64;
        Some(())
    }

    /// Those of a band of a page.
    pub fn conventions(&self, page: &Ifd, first: &Ifd, band: usize) -> Conventions {
        let tag = |code| {
            text(page, code)
                .or_else(|| text(first, code))
                .map(|text| text.trim_matches(['\0', ' ']))
        };
        let marks = Vec::from_iter(tag(GDAL_NODATA).and_then(|mark| mark.parse().ok()));
        let document = tag(GDAL_METADATA).and_then(|text| roxmltree::Document::parse(text).ok());
        let get = |role: &str| {
            let is_it = |item: &roxmltree::Node<'_, '_>| {
                item.attribute("role") == Some(role)
                    && item.attribute("sample") == Some(&band.to_string())
            };
            document.as_ref()?.descendants().find(is_it)?.text()?.trim().parse().ok()
        };
        Conventions::new(
            marks,
            [get("scale").unwrap_or(self.scale[0]), get("offset").unwrap_or(self.scale[1])],
        )
    }
}
