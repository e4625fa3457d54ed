use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;

use super::{quoted, trim};

/// An address, with or without brackets and a port. `::ffff:a.b.c.d` becomes `a.b.c.d`.
pub fn address(text: &str) -> Result<IpAddr, String> {
    let bare = trim(text);
    bare.trim_matches(['[', ']'])
        .parse::<IpAddr>()
        .or_else(|_| bare.parse::<SocketAddr>().map(|socket| socket.ip()))
        .map(|ip| ip.to_canonical())
        .map_err(|_| format!("{} is not an IP address", quoted(text)))
}

/// A CIDR range or a single address.
pub fn network(text: &str) -> Result<IpNet, String> {
    let network = trim(text)
        .parse::<IpNet>()
        .or_else(|_| address(text).map(IpNet::from))
        .map_err(|_| format!("{} is not an IP address or a range like 203.0.113.0/24", quoted(text)))?;
    let mapped = match (network, network.addr().to_canonical()) {
        (IpNet::V6(_), v4 @ IpAddr::V4(_)) => {
            network.prefix_len().checked_sub(96).and_then(|length| IpNet::new(v4, length).ok())
        }
        _ => None,
    };
    Ok(mapped.unwrap_or(network).trunc())
}

/// What counts as one sender when throttling: an IPv4 address, or the /64 of an IPv6 one.
pub fn neighbourhood(ip: IpAddr) -> IpAddr {
    match ip.to_canonical() {
        IpAddr::V6(v6) => IpAddr::V6((v6.to_bits() >> 64 << 64).into()),
        v4 => v4,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_address_are_equal() {
        for text in ["203.0.113.7", " ::ffff:203.0.113.7", "203.0.113.7:4711", "[::ffff:203.0.113.7]:80"] {
            assert_eq!(address(text).unwrap().to_string(), "203.0.113.7");
        }
    }

    #[test]
    fn networks_are_read_in_one_spelling() {
        for (text, read) in [
            ("203.0.113.7", "203.0.113.7/32"),
            ("203.0.113.7/24 ", "203.0.113.0/24"),
            ("::ffff:203.0.113.0/120", "203.0.113.0/24"),
            ("2001:DB8::1/32", "2001:db8::/32"),
        ] {
            assert_eq!(network(text).unwrap().to_string(), read);
        }
        assert!(network("203.0.113.0/33").is_err());
    }

    #[test]
    fn an_ipv6_sender_is_its_64() {
        assert_eq!(neighbourhood(address("2001:db8:0:1:a:b:c:d").unwrap()).to_string(), "2001:db8:0:1::");
    }
}
