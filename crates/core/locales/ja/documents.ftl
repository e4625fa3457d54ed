# Translated from English by a language model.

documents-unreadable = このファイルは破損しているか、表示できない形式です。
documents-encrypted = このファイルは独自のパスワードで保護されているため、表示できません。
documents-too-large = このファイルは大きすぎるため、表示できません。
documents-too-slow = このファイルは描画に時間がかかりすぎるため、表示できません。
documents-crashed = このファイルは破損しているか、描画に必要なメモリが多すぎます。
documents-no-converter = このサーバーは、この種類のファイルを表示するように設定されていません。
documents-no-such-page = そのページはありません。最後のページは{ $pages }ページです。
documents-preparing = このファイルは準備中です。しばらくしてからもう一度お試しください。

documents-withheld-font = このページには正確に再現できないフォントが含まれているため、表示していません。
documents-withheld-image = このページには正確に再現できない画像が含まれているため、表示していません。
documents-withheld-annotation = このページには正確に再現できないコメントまたは注釈が含まれているため、表示していません。
documents-withheld-form = このページには正確に再現できないフォームが含まれているため、表示していません。
documents-withheld-layer = このページには正確に再現できないレイヤーが含まれているため、表示していません。
documents-withheld-content = このページには正確に再現できない内容が含まれているため、表示していません。
