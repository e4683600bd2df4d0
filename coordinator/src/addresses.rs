//! The addresses that a coordinator advertises.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

/// The `given` ones, with the port where they name none. Without any, where it listens; and if that
/// is every interface, the host's name and each interface's address.
pub fn advertised(given: &[String], listening: SocketAddr) -> Vec<String> {
    let port = listening.port();
    if !given.is_empty() {
        return given.iter().map(|address| with_port(address, port)).collect();
    }
    if !listening.ip().is_unspecified() {
        return vec![listening.to_string()];
    }
    let interfaces = if_addrs::get_if_addrs().unwrap_or_default().into_iter();
    let outward =
        interfaces.filter(|interface| !interface.is_loopback() && !interface.is_link_local());
    let reachable =
        outward.map(|interface| interface.ip()).filter(|ip| ip.is_ipv4() || listening.is_ipv6());
    let ips = reachable
        .chain([Ipv4Addr::LOCALHOST.into()])
        .map(|ip| SocketAddr::new(ip, port).to_string());
    std::iter::once(with_port(&slelab_shared::host_name(), port)).chain(ips).collect()
}

fn with_port(address: &str, port: u16) -> String {
    match address.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(ip) => SocketAddr::new(ip, port).to_string(),
        Err(_) if address.contains(':') => address.to_owned(),
        Err(_) => format!("{address}:{port}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_without_a_port_gets_the_one_that_is_listened_on() {
        let given = ["head", "head:9", "10.0.0.1", "::1", "[::1]", "[::1]:9"].map(String::from);
        let expected = ["head:70", "head:9", "10.0.0.1:70", "[::1]:70", "[::1]:70", "[::1]:9"];
        assert_eq!(advertised(&given, "0.0.0.0:70".parse().unwrap()), expected);
    }

    #[test]
    fn the_unspecified_address_is_never_advertised() {
        let all = advertised(&[], "0.0.0.0:70".parse().unwrap());
        assert!(
            all.len() >= 2 && all.iter().all(|address| !address.starts_with("0.0.0.0")),
            "{all:?}"
        );
    }
}
