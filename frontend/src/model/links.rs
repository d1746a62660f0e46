//! How the mosaic's links are drawn and named.

use leadline_protocol::mosaic::{LinkKind, MosaicLink};

/// Its mirror is `LOOKS` in frontend/bridge/src/links.ts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Navigation,
    Along,
    Rejected,
    Side,
    Forced,
}

pub fn look(link: &MosaicLink) -> Look {
    match link.kind {
        _ if link.rejected => Look::Rejected,
        LinkKind::Navigation => Look::Navigation,
        LinkKind::Along => Look::Along,
        LinkKind::Side => Look::Side,
        LinkKind::Forced => Look::Forced,
    }
}

pub fn title(link: &MosaicLink) -> String {
    let kind = match link.kind {
        LinkKind::Navigation => "Navigation link",
        LinkKind::Along => "Along-track link",
        LinkKind::Side => "Side link",
        LinkKind::Forced => "Forced link",
    };
    format!("{kind}{}.", if link.rejected { ", rejected" } else { "" })
}

/// Navigation links hold the mosaic together where the pictures do not, so they stay.
pub fn can_be_deleted(link: &MosaicLink) -> bool {
    !link.rejected && link.kind != LinkKind::Navigation
}
