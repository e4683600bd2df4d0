//! A relay to a lab's coordinator, whose connections a test can cut.

use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use slelab_shared::access::Access;

use super::Lab;

pub struct Proxy(Arc<Mutex<Vec<TcpStream>>>);

impl Proxy {
    /// Starts it, and writes `proxy.json`, an access file that leads through it.
    pub fn start(lab: &Lab) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let access =
            Access { addresses: vec![listener.local_addr().unwrap().to_string()], ..lab.access() };
        lab.write("proxy.json", serde_json::to_vec(&access).unwrap());
        let (sockets, real) =
            (Arc::<Mutex<Vec<TcpStream>>>::default(), lab.path("slelab-store/access.json"));
        let proxy = Self(sockets.clone());
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let address =
                    Access::read(&real).ok().and_then(|mut access| access.addresses.pop());
                let Some(far) = address.and_then(|address| TcpStream::connect(address).ok()) else {
                    continue;
                };
                relay(&near, &far);
                relay(&far, &near);
                sockets.lock().unwrap().extend([near, far]);
            }
        });
        proxy
    }

    pub fn cut(&self) {
        for socket in self.0.lock().unwrap().drain(..) {
            let _ = socket.shutdown(Shutdown::Both);
        }
    }
}

fn relay(from: &TcpStream, to: &TcpStream) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    let _ = to.set_nodelay(true);
    thread::spawn(move || {
        let _ = io::copy(&mut from, &mut to);
        let _ = to.shutdown(Shutdown::Both);
    });
}
