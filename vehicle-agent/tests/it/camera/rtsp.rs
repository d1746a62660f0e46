//! Just enough of an RTSP camera: basic authentication, and H.264 interleaved on the connection (RFC 2326, 6184).

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};

const DESCRIPTION: &str = "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=camera\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\n\
    a=rtpmap:96 H264/90000\r\na=fmtp:96 packetization-mode=1\r\na=control:video\r\n";

/// Plays the video at ten frames a second to each who knows `login`. It then falls silent for the first, and hangs up
/// on the others. Returns its port.
pub fn serve(video: Vec<u8>, login: &str) -> u16 {
    let (listener, secret) = (TcpListener::bind("127.0.0.1:0").unwrap(), STANDARD.encode(login));
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        let mut has_played = false;
        for mut client in listener.incoming().flatten() {
            if negotiate(&client, &secret).is_some() && play(&mut client, &video).is_ok() && !has_played {
                has_played = true;
                let _ = client.read_to_end(&mut Vec::new());
            }
        }
    });
    port
}

fn negotiate(mut client: &TcpStream, secret: &str) -> Option<()> {
    let mut lines = BufReader::new(client).lines().map_while(Result::ok);
    loop {
        let request: Vec<String> = lines.by_ref().take_while(|line| !line.is_empty()).collect();
        let count = request.iter().find(|line| line.starts_with("CSeq"))?;
        let method = request[0].split(' ').next()?;
        let (status, rest) = match method {
            _ if !request.iter().any(|line| line.ends_with(secret)) => {
                ("401 Unauthorized", "WWW-Authenticate: Basic realm=\"camera\"\r\n\r\n".to_owned())
            }
            "DESCRIBE" => ("200 OK", format!("Content-Length: {}\r\n\r\n{DESCRIPTION}", DESCRIPTION.len())),
            "SETUP" => ("200 OK", "Session: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n\r\n".to_owned()),
            _ => ("200 OK", "\r\n".to_owned()),
        };
        write!(client, "RTSP/1.0 {status}\r\n{count}\r\n{rest}").ok()?;
        if method == "PLAY" {
            return Some(());
        }
    }
}

fn play(client: &mut TcpStream, video: &[u8]) -> std::io::Result<()> {
    let starts: Vec<usize> = (0..video.len()).filter(|&at| video[at..].starts_with(&[0, 0, 1])).collect();
    let ends = starts.iter().skip(1).copied().chain([video.len()]);
    let mut clock = 0_u32;
    for ((start, end), number) in starts.iter().zip(ends).zip(0_u16..) {
        let unit = &video[start + 3..end];
        let is_frame = matches!(unit[0] & 31, 1 | 5);
        let header = [0x80, 96 | u8::from(is_frame) << 7];
        let packet = [&header[..], &number.to_be_bytes(), &clock.to_be_bytes(), &[0, 0, 0, 1], unit].concat();
        client.write_all(&[b"$\0", &(packet.len() as u16).to_be_bytes(), &packet[..]].concat())?;
        if is_frame {
            clock += 9000;
            thread::sleep(Duration::from_millis(100));
        }
    }
    Ok(())
}
